#!/usr/bin/env node
import { main } from '../dist/tkconfig.js';

process.exitCode = await main(process.argv.slice(2));
