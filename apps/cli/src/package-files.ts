import { fileURLToPath } from 'node:url';

/** A path from the root of the package, given that this file is built to dist/apps/cli/src. */
export const inPackage = (path: string): string =>
  fileURLToPath(new URL(`../../../../${path}`, import.meta.url));

export const SAMPLE_HOSPITAL = {
  site: inPackage('examples/hospital/site.yaml'),
  resources: inPackage('examples/hospital/resources.yaml'),
};
