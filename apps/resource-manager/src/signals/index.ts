import { EventTokens } from './event-tokens.js';
import { Outbox } from './outbox.js';
import { Polls } from './polls.js';
import { Pusher } from './pusher.js';
import { ReceiversController } from './receivers.controller.js';
import { Receivers } from './receivers.js';
import { StreamController } from './stream.controller.js';
import { Streams } from './streams.js';
import { TransmitterController } from './transmitter.controller.js';

/** The Resource Manager as a transmitter of OpenID Shared Signals. */
export const SIGNALS = {
  controllers: [ReceiversController, StreamController, TransmitterController],
  providers: [EventTokens, Outbox, Polls, Pusher, Receivers, Streams],
};
