export const baseName = (path: string): string => path.replace(/^.*[\\/]/s, '');
export const stem = (path: string): string => baseName(path).replace(/\.[^.]*$/, '');

/** Empty for anything but text and numbers. */
export function oneLine(value: unknown): string {
  if (typeof value !== 'string' && typeof value !== 'number') return '';
  return String(value)
    .normalize('NFC')
    .replace(/[\s\p{Cc}\p{Cs}]+/gu, ' ')
    .trim();
}

/** Plain text, or one entry of a language map: in `language`, or else English, or else the first by its tag. */
export function translated(value: unknown, language = 'en'): string {
  if (typeof value !== 'object' || value === null) return oneLine(value);
  const entries = Object.entries(value)
    .map(([tag, text]) => ({ tag: tag.toLowerCase(), text: oneLine(text) }))
    .filter(({ text }) => text)
    .sort((a, b) => (a.tag < b.tag ? -1 : 1));
  const primary = (tag: string) => tag.split('-')[0];
  const inLanguage = (wanted: string) =>
    entries.find(({ tag }) => tag === wanted) ?? entries.find(({ tag }) => primary(tag) === primary(wanted));
  return (inLanguage(language.toLowerCase()) ?? inLanguage('en') ?? entries[0])?.text ?? '';
}

/** A valid name without dots, or empty if the text has no letters or digits. */
export const slug = (text: string): string =>
  text
    .normalize('NFC')
    .toLowerCase()
    .replace(/['’]/g, '')
    .replace(/[^\p{L}\p{M}\p{N}]+/gu, '-')
    .replace(/^(.{0,48}).*$/u, '$1')
    .replace(/^[-\p{M}]+|-$/gu, '');
