/** The challenge service: read `offer`, write `challenge`, read `response`, on one connection. */
export const GATT = {
  service: '6e700001-8d5c-4b1f-9a37-52c1e0d4b7a6',
  offer: '6e700002-8d5c-4b1f-9a37-52c1e0d4b7a6',
  challenge: '6e700003-8d5c-4b1f-9a37-52c1e0d4b7a6',
  response: '6e700004-8d5c-4b1f-9a37-52c1e0d4b7a6',
} as const;

/** As noble and bleno write a UUID. */
export const undashed = (uuid: string): string => uuid.replaceAll('-', '');
