import { messageOf } from '@nearproof/protocol';
import { isCollection, isMap, isNode, isScalar, parseDocument, type Document, type YAMLError } from 'yaml';
import { PolicyError, type Path, type Problem } from '../problems.js';
import { decodeText, lineAt, type SourceFile } from './text.js';

/** A YAML file that can say on which line each of its values stands. */
export class YamlFile {
  readonly #name: string;
  readonly #text: string;
  readonly #document: Document;

  constructor(source: SourceFile) {
    this.#name = source.name;
    this.#text = decodeText(source);
    this.#document = parseDocument(this.#text, { prettyErrors: false, stringKeys: true, merge: true });
  }

  /** Hands the file's value to `read`, and adds the file and line to any problems that it throws. */
  read<Result>(read: (value: unknown) => Result): Result {
    try {
      return read(this.#value());
    } catch (error) {
      if (!(error instanceof PolicyError)) throw error;
      throw new PolicyError(error.problems.map((problem) => this.locate(problem)));
    }
  }

  locate(problem: Problem): Problem {
    return problem.file ? problem : { line: this.#lineOf(problem.path), ...problem, file: this.#name };
  }

  #value(): unknown {
    // Later syntax errors are mostly echoes of the first.
    const [fault] = [...this.#document.errors, ...this.#document.warnings];
    if (fault) {
      const line = lineAt(this.#text, fault.pos[0]);
      throw new PolicyError([
        { path: [], line, message: explainFault(fault, this.#text.split('\n')[line - 1] ?? '') },
      ]);
    }
    if (!isMap(this.#document.contents)) {
      throw new PolicyError([{ path: [], message: 'is not a policy: it should start with "version: 1"' }]);
    }
    try {
      return this.#document.toJS();
    } catch (error) {
      throw new PolicyError([{ path: [], message: messageOf(error) }]);
    }
  }

  /** The line of the deepest part of `path` that the file has. */
  #lineOf(path: Path): number {
    let node: unknown = this.#document.contents;
    let offset = 0;
    for (const step of path) {
      if (!isCollection(node)) break;
      const key = isMap(node)
        ? node.items.find((pair) => isScalar(pair.key) && pair.key.value === step)?.key
        : undefined;
      node = node.get(step, true);
      const marker = key ?? node;
      if (isNode(marker)) offset = marker.range?.[0] ?? offset;
    }
    return lineAt(this.#text, offset);
  }
}

/** Names what pasting from a web page or a chat leaves behind. */
function explainFault({ code, message }: YAMLError, line: string): string {
  if (code === 'MULTIPLE_DOCS') return 'holds more than one YAML document';
  if (line.includes('\u00A0')) return 'has a non-breaking space; retype it as an ordinary one';
  return line.startsWith('```') ? 'has a Markdown fence (```); remove it' : message;
}
