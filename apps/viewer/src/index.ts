export { addViewCommand } from './command.js';
