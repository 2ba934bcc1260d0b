import type { TimelineEvents, TimelinePageState, TimelineRequests } from '../contract';
import { Channel, pageRoot } from '../shared/channel';

export const page = new Channel<TimelineRequests, TimelineEvents, TimelinePageState>(pageRoot());
