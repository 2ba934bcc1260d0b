import { render } from 'preact';
import '../shared/base.css';
import { showTips } from '../shared/tips';
import { page } from './page';
import { TimelinePage } from './timeline-page';
import './timeline.css';

showTips();
render(<TimelinePage />, page.root);
