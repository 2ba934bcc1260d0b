import type { RunEvents, RunPageState, RunRequests } from '../contract';
import { Channel, pageRoot } from '../shared/channel';

export const page = new Channel<RunRequests, RunEvents, RunPageState>(pageRoot());
