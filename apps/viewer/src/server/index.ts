export { exportSite } from './export-site.js';
export { openInBrowser } from './open-in-browser.js';
export { serve } from './serve.js';
export { planSite } from './site.js';
