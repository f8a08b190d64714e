export { decide, type Decision, type Question } from './decide.js';
export { parseResources, parseSite, type SiteOptions } from './files/parse.js';
export type { SourceFile } from './files/text.js';
export { PolicyError, type Problem } from './problems.js';
export { compileResources, type Resources } from './resources.js';
export { compileSite } from './site/compile.js';
export type { Site } from './site/site.js';
