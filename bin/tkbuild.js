#!/usr/bin/env node
import { main } from '../dist/tkbuild.js';

process.exitCode = await main(process.argv.slice(2));
