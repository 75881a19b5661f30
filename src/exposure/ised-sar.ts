export { isedSarTableMw } from './authorities/ised.js';
