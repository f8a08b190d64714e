import type { Place, Site } from '../site/site.js';
import { bearingOf, boundsOf, ringsOf, roomForLabel, unproject, type Box } from './geometry.js';

type Drawn = Place & Required<Pick<Place, 'geometry'>>;

interface Shape {
  place: Drawn;
  /** The rest are outlines: floors, buildings, and whatever holds those. */
  isRoom: boolean;
  /** Whether it is in the building that is being looked at. */
  isNear: boolean;
  bounds: Box;
  label: Box & { at: [lng: number, lat: number] };
}

/** One level of a site, ready to draw. */
export interface Floor {
  name: string;
  bearing: number;
  /** Largest first, so that none hides a smaller one. */
  shapes: Shape[];
  frame: Box;
}

const isDrawn = (place: Place): place is Drawn => place.geometry !== undefined;

export const drawnIn = (site: Site, building?: string): Drawn[] =>
  site.places.filter(isDrawn).filter(({ id }) => !building || site.around(id).has(building));

export const levelsOf = (places: Place[]): number[] =>
  [...new Set(places.flatMap(({ levels }) => levels))].sort((a, b) => a - b);

/** The innermost buildings that have something drawn inside, the most detailed first. */
export function buildingsOf(site: Site): Place[] {
  const sizes = site.totals(drawnIn(site).map(({ id }) => [id, 1]));
  const sizeOf = (place: Place) => (sizes.get(place.id) ?? 0) - Number(isDrawn(place));
  const all = site.places.filter((place) => place.type === 'building' && sizeOf(place) > 0);
  return all
    .filter(({ id }) => !all.some((other) => other.id !== id && site.around(other.id).has(id)))
    .sort((a, b) => sizeOf(b) - sizeOf(a));
}

/** A place with no levels is on every one. */
export function floorOf(site: Site, level: number | undefined, building?: string): Floor {
  const places = drawnIn(site).filter(
    ({ levels }) => level === undefined || levels.length === 0 || levels.includes(level),
  );
  const onFloor = new Set<Place>(places);
  const outlines = site.totals(
    site.places.filter(({ type }) => ['building', 'floor'].includes(type)).map(({ id }) => [id, 1]),
  );
  const isNear = ({ id }: Place) => !building || site.around(id).has(building);
  const bearing = bearingOf(places.filter(isNear).map(({ geometry }) => geometry));

  const shapes = places.map((place): Shape => {
    const rings = ringsOf(place.geometry, bearing);
    // The label of a ward keeps clear of its bays.
    const inner = site.childrenOf(place.id).filter((child): child is Drawn => onFloor.has(child));
    const isRoom = !outlines.has(place.id);
    const label = roomForLabel(
      isRoom ? [...rings, ...inner.flatMap(({ geometry }) => ringsOf(geometry, bearing))] : rings,
    );
    return {
      place,
      isRoom,
      isNear: isNear(place),
      bounds: boundsOf(rings.flat()),
      label: { ...label, at: unproject(label.centre, bearing) },
    };
  });
  const areaOf = ({ bounds }: Shape) => bounds.width * bounds.height;

  // Bare outlines of other buildings would shrink the floor to a dot.
  const near = shapes.filter((shape) => shape.isNear);
  const onLevel = near.filter(({ place }) => place.levels.length > 0);
  const framed = onLevel.length > 0 ? onLevel : near;
  return {
    name: level === undefined ? 'Plan' : `Level ${level}`,
    bearing,
    shapes: shapes.sort((a, b) => Number(a.isRoom) - Number(b.isRoom) || areaOf(b) - areaOf(a)),
    frame: boundsOf(framed.flatMap(({ place }) => ringsOf(place.geometry, bearing).flat())),
  };
}
