// What the viewer's page shares with the commands.
export * from './format-count.js';
export * from './scheme-choice.js';
