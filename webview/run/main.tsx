import { render } from 'preact';
import '../shared/base.css';
import { showTips } from '../shared/tips';
import { page } from './page';
import { RunPage } from './run-page';
import './run.css';

showTips();
render(<RunPage />, page.root);
