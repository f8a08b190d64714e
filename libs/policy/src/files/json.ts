import { messageOf } from '@nearproof/protocol';
import { parseDocument } from 'yaml';
import type { z } from 'zod';
import { PolicyError, validate } from '../problems.js';
import { decodeText, lineAt, type SourceFile } from './text.js';
import { YamlFile } from './yaml.js';

export function readJson<Schema extends z.ZodType>(source: SourceFile, schema: Schema): z.output<Schema> {
  const text = decodeText(source);
  try {
    return validate(schema, JSON.parse(text));
  } catch (error) {
    // JSON is also YAML, and that slower reader knows its lines.
    if (error instanceof PolicyError) {
      const file = new YamlFile(source);
      throw new PolicyError(error.problems.map((problem) => file.locate(problem)));
    }
    const cause = messageOf(error);
    const position =
      /position (\d+)/.exec(cause)?.[1] ?? parseDocument(text, { schema: 'json' }).errors[0]?.pos[0];
    const line = lineAt(text, Number(position ?? text.length));
    throw new PolicyError([
      { file: source.name, line, path: [], message: `is not JSON: ${cause.split('\n')[0] ?? ''}` },
    ]);
  }
}
