import { choicesFrom, type Choice, type Phone } from '@nearproof/client';
import { objectName } from '@nearproof/protocol';
import { isFor, listingOf, titleOf } from './listings.js';
import type { State, View } from './view.js';
import { OBJECT_RULE } from './words.js';

export interface Emergency extends Choice {
  forMs: number;
}

/** What the person could open with no tap, and does not have open the usual way. */
export function emergenciesOf({ sessions }: Phone, state: State): Emergency[] {
  const { survey, catalogues } = state;
  const isOpen = (choice: Choice) =>
    sessions.filter(isFor(choice)).some(({ action, breakGlass }) => action === choice.action && !breakGlass);
  return catalogues
    .flatMap((catalogue) => (survey ? choicesFrom(survey, catalogue, { breakGlass: true }) : []))
    .filter((choice) => choice.needsObject === true || !isOpen(choice))
    .map((choice) => {
      const listed = listingOf(state, choice)?.actions.find(({ action }) => action === choice.action);
      return { ...choice, forMs: listed?.breakGlassFor ?? 0 };
    });
}

export async function breakGlass(
  phone: Phone,
  view: View,
  choice: Choice,
  { reason, password, object }: { reason: string; password: string; object?: string },
): Promise<void> {
  const line = reason.replace(/\s+/g, ' ').trim();
  if (!line) throw new Error('Say why you need it.');
  if (!objectName.optional().safeParse(object).success) throw new Error(OBJECT_RULE);
  await phone.breakGlass({ ...choice, object, reason: line, password });
  view.update({ endings: view.state.endings.filter((ending) => !isFor(choice)(ending)) });
  const text = `Opened ${titleOf(view.state, choice)}. This has been reported to security staff.`;
  view.go({ name: 'home' }, { tone: 'warn', text });
}
