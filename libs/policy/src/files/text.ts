import { PolicyError } from '../problems.js';

/** A file as it was saved, or text that is already decoded. `name` appears in error messages. */
export interface SourceFile {
  name: string;
  content: string | Uint8Array;
}

/** Reads UTF-8 and UTF-16, with or without a byte-order mark. A legacy code page cannot be told apart, so it is refused. */
export function decodeText({ name, content }: SourceFile): string {
  const text = typeof content === 'string' ? content : decodeBytes(name, content);
  return text.replace(/^\uFEFF+/, '').replace(/\r+\n|\r/g, '\n');
}

function decodeBytes(file: string, bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const refuse = (text: string, marker: string) => {
    const message = 'is not UTF-8 or UTF-16 text; save the file as UTF-8';
    return new PolicyError([{ file, line: lineAt(text, text.indexOf(marker)), path: [], message }]);
  };
  let text: string;
  try {
    text = new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw refuse(new TextDecoder(encoding).decode(bytes), '\uFFFD');
  }
  if (text.includes('\0')) throw refuse(text, '\0');
  return text;
}

function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return 'utf-8';
}

export const lineAt = (text: string, offset: number): number => text.slice(0, offset).split('\n').length;
