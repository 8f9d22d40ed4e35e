import { PLUGIN_OPTION, printNote, SCHEME_OPTION, wholeNumber } from '@coppice/terminal';
import { Option, type Command } from 'commander';
import type { SiteOptions } from './server/site.js';

interface ViewOptions extends SiteOptions {
  readonly port: number;
  readonly open: boolean;
  readonly export?: string;
}

async function view(file: string | undefined, options: ViewOptions): Promise<void> {
  // Loaded late, so that the other commands do not pay for an HTTP server.
  const { exportSite, openInBrowser, planSite, serve } = await import('./server/index.js');
  if (options.export !== undefined) {
    // A served page shows a file's faults to the one who can mend them. An exported one would show them to visitors.
    exportSite(await planSite(file, options, ({ message }) => printNote(message)), options.export);
    console.log(`Wrote the viewer to ${options.export}. Any web server can serve that folder.`);
    return;
  }
  const address = await serve(await planSite(file, options), options.port);
  console.log(`The viewer is at ${address}`);
  console.error('Press Ctrl+C to stop it.');
  if (options.open) openInBrowser(address);
}

/** Adds `coppice view`. */
export function addViewCommand(program: Command): void {
  program
    .command('view')
    .description('refine, cut and inspect a mesh in the browser')
    .argument('[file]', 'a mesh file, a checkpoint or a built-in mesh to start with')
    .option(...PLUGIN_OPTION)
    .option(...SCHEME_OPTION)
    .option('--port <n>', 'the port on 127.0.0.1; 0 takes any free one', wholeNumber('--port', 0, 65535), 0)
    .option('--no-open', 'print the address without opening a browser')
    .addOption(new Option('--export <dir>', 'write the page as a static site, and serve nothing').conflicts('port'))
    .action(view);
}
