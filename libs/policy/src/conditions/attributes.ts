import type { AttributeTest, AttributeValue } from './document.js';
import type { Truth } from './logic.js';

/** Unknown when the person has no such attribute, or one of another type: a slip must not satisfy `isNot`. */
export function testAttribute(
  { name, ...test }: AttributeTest,
  attributes: Record<string, AttributeValue> = {},
): Truth {
  const value = Object.hasOwn(attributes, name) ? attributes[name] : undefined;
  if (Object.values(test).some((operand) => typeof operand !== typeof value)) return undefined;
  const {
    is = value,
    isNot,
    above = -Infinity,
    atLeast = -Infinity,
    atMost = Infinity,
    below = Infinity,
  } = test;
  if (value !== is || value === isNot) return false;
  return typeof value !== 'number' || (value > above && value >= atLeast && value <= atMost && value < below);
}
