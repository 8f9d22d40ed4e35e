/** The mesh that comes with the page. */
export const EXAMPLE = 'hybrid-channel.msh';

/** What `start.json` tells the page to open. With no built-in mesh and no file, it opens its example. */
export interface Start {
  /** Where the command line finds the example, if not in `examples/`. */
  readonly example?: string;
  /** As `--plugin` and `--scheme` gave them. Plugin i is the site's `plugin-i.js`. */
  readonly plugins?: readonly string[];
  readonly schemes?: readonly string[];
  readonly builtIn?: string;
  readonly file?: {
    /** As the user typed it, for the command line. */
    readonly argument: string;
    /** The named file, then those that it refers to. `path` starts at its folder. */
    readonly parts: readonly { readonly path: string; readonly url: string }[];
  };
}

/** Resolves `.` and `..`, so that the server and the page call a file by one name. */
export function plainPath(path: string): string {
  const steps: string[] = [];
  for (const step of path.split(/[\\/]/)) {
    if (step === '..' && steps.length > 0 && steps.at(-1) !== '..') steps.pop();
    else if (step !== '.' && step !== '') steps.push(step);
  }
  return steps.join('/');
}
