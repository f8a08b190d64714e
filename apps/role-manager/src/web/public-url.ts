import { NearproofError } from '@nearproof/protocol';
import { Injectable } from '@nestjs/common';

/** Where browsers reach this Role Manager. Known only once the port is. */
@Injectable()
export class PublicUrl {
  #base?: string;

  set(base: string): void {
    this.#base = base;
  }

  of(path: string): URL {
    if (this.#base === undefined) throw new NearproofError('unavailable', 'The Role Manager is starting.');
    return new URL(this.#base + path);
  }
}
