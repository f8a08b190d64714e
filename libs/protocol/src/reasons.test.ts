import { readFileSync } from 'node:fs';
import { END_REASONS, GUARD_REASONS, REFUSAL_REASONS } from './reasons.js';

test('the manual lists every reason code', () => {
  const page = readFileSync('docs/reasons.md', 'utf8');
  const codes = Object.keys({ ...END_REASONS, ...REFUSAL_REASONS, ...GUARD_REASONS });
  expect(codes.filter((code) => !page.includes(`| \`${code}\``))).toEqual([]);
});
