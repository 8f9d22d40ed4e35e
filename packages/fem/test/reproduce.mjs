import * as coppice from 'coppice';
import * as fem from 'coppice/fem';
import { reproduce } from './problems.mjs';

export default (communicator, setups) => setups.map((setup) => reproduce({ ...coppice, ...fem }, setup, communicator));
