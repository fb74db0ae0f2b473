#!/usr/bin/env node
import { main } from '../dist/tkemu.js';

process.exitCode = await main(process.argv.slice(2));
