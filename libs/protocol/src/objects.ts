// An object is one item of a resource, such as a prescription. The Role Manager is never told of one.
import { z } from 'zod';
import { name } from './fields.js';

export const objectName = z.string().normalize('NFC').pipe(name);

/** A ticket that names an object is good for that one alone, and so for nothing where no object is `wanted`. */
export const coversObject = ({ object }: { object?: string }, wanted: unknown): boolean =>
  object === undefined || (typeof wanted === 'string' && wanted.normalize('NFC') === object);
