import type { Site } from '@nearproof/policy';
import type { SitePlan } from '@nearproof/protocol';

/** What the console draws. It says nothing of people. */
export function planOf(version: number, { document, places, roles }: Site): SitePlan {
  const outer = (id: string) =>
    [...places.around(id)].filter((other) => other !== id && !places.covers(id, other));
  return {
    version,
    timezone: document.timezone,
    places: places.ids.map((id) => {
      const { name, geometry } = document.places[id] ?? {};
      const around = outer(id);
      const within = around.filter((big) => !around.some((small) => outer(small).includes(big)));
      return {
        id,
        name,
        type: places.typeOf(id) ?? '',
        within,
        levels: [...places.nesting.levelsOf(id)],
        geometry,
      };
    }),
    points: Object.fromEntries(
      Object.entries(document.devices).flatMap(([name, { point }]) => (point ? [[name, point]] : [])),
    ),
    roles: Object.entries(document.roles)
      .filter(([, { assignable }]) => assignable !== false)
      .flatMap(([template]) => roles.instancesOf(template)),
  };
}
