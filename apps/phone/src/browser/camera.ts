import { pause } from '@nearproof/protocol';

const FRAME_MS = 120;

export const hasCamera = 'mediaDevices' in navigator;

/** Shows the rear camera in `video`, and gives `onCode` each new QR code. The camera is off once this settles. */
export async function watchForCodes(
  video: HTMLVideoElement,
  onCode: (text: string) => void,
  signal: AbortSignal,
): Promise<void> {
  const { decodeQR } = await import('qr/decode.js');
  const codeIn = (frame?: ImageData) => {
    try {
      return frame && decodeQR(frame);
    } catch {
      // Most frames have no code in them.
      return undefined;
    }
  };
  const stream = await navigator.mediaDevices.getUserMedia({ video: { facingMode: 'environment' } });
  try {
    video.srcObject = stream;
    let last: string | undefined;
    while (!signal.aborted) {
      const text = codeIn(frameOf(video));
      if (text !== undefined && text !== last) onCode((last = text));
      await pause(FRAME_MS, signal);
    }
  } finally {
    for (const track of stream.getTracks()) track.stop();
  }
}

const canvas = document.createElement('canvas');

function frameOf(video: HTMLVideoElement): ImageData | undefined {
  const { videoWidth: width, videoHeight: height } = video;
  if (width === 0) return undefined;
  const context = Object.assign(canvas, { width, height }).getContext('2d', { willReadFrequently: true });
  context?.drawImage(video, 0, 0);
  return context?.getImageData(0, 0, width, height);
}
