// Rewrites schemas/ from the built source. A test fails when they are out of date.
import { writeFileSync } from 'node:fs';
import { jsonSchemas } from '../dist/libs/policy/src/json-schemas.js';

for (const [name, schema] of Object.entries(jsonSchemas())) {
  writeFileSync(`schemas/${name}`, `${JSON.stringify(schema, null, 2)}\n`);
}
