import { createHash } from 'node:crypto';

const STYLE = `
:root { color-scheme: light; font-family: system-ui, sans-serif; color: #12202b; background: #fff; }
body { margin: 0; height: 100vh; display: grid; place-content: center; justify-items: center; gap: 2.5vmin; text-align: center; }
h1 { margin: 0; font-size: 6vmin; max-width: 92vw; overflow-wrap: anywhere; }
p { margin: 0; font-size: 3.4vmin; color: #43525e; }
img { width: 64vmin; height: 64vmin; }
progress { width: 52vmin; height: 1.6vmin; accent-color: #0b6b63; }
.stale img, .stale progress { visibility: hidden; }
`;

// A code that has run out is hidden: left up, it would only get people refused.
const SCRIPT = `
const [image, bar, hint] = ['img', 'progress', 'p'].map((name) => document.querySelector(name));
let changesAt = 0;
async function refresh() {
  let waitMs = 1000;
  try {
    const code = await (await fetch('/code', { signal: AbortSignal.timeout(2000) })).json();
    image.src = code.image;
    changesAt = performance.now() + code.changesInMs;
    waitMs = Math.min(waitMs, code.changesInMs);
  } catch {}
  setTimeout(refresh, waitMs);
}
function draw() {
  const left = changesAt - performance.now();
  const isStale = !changesAt || left < -1000;
  document.body.className = isStale ? 'stale' : '';
  const text = isStale ? 'No code is available. This screen cannot reach its device.' : 'Scan to show that you are here';
  if (hint.textContent !== text) hint.textContent = text;
  bar.value = Math.max(0, left);
}
refresh().then(() => { draw(); setInterval(draw, 100); });
`;

const hashOf = (source: string) => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;
const escape = (text: string) => text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

export const CONTENT_SECURITY_POLICY = `default-src 'none'; script-src ${hashOf(SCRIPT)}; style-src ${hashOf(STYLE)}; img-src data:; connect-src 'self'; frame-ancestors 'none'`;

export const pageFor = (name: string, periodMs: number): string => `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${escape(name)}</title>
<style>${STYLE}</style>
<body class="stale">
<h1>${escape(name)}</h1>
<img alt="QR code">
<progress max="${periodMs}" value="0" aria-label="Time until the code changes"></progress>
<p role="status">Starting</p>
<script>${SCRIPT}</script>
`;
