/** The part of Web NFC that we use. */
interface NdefReader {
  scan(options: { signal: AbortSignal }): Promise<void>;
  onreading: (event: { message: { records: { recordType: string; data?: DataView }[] } }) => void;
  onreadingerror: () => void;
}

const { NDEFReader } = globalThis as { NDEFReader?: new () => NdefReader };

export const hasNfc = NDEFReader !== undefined;

/** Listens until `signal` aborts. `onTag` gets each tag's URL, or nothing if it could not be read. */
export async function listenForTags(onTag: (url?: string) => void, signal: AbortSignal): Promise<void> {
  if (!NDEFReader) return;
  const reader = new NDEFReader();
  reader.onreading = ({ message }) => {
    const data = message.records.find(({ recordType }) => recordType === 'url')?.data;
    onTag(data && new TextDecoder().decode(data));
  };
  reader.onreadingerror = () => onTag();
  await reader.scan({ signal }).catch((cause: unknown) => {
    throw new Error('NFC could not start. Turn it on, and allow this site to use it.', { cause });
  });
}
