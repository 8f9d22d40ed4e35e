export { CaseFolder } from './case/case-folder.js';
export { writeCase, type Origin } from './case/write-case.js';
