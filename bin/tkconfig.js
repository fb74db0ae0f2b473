#!/usr/bin/env node
require('./launch.js').launch('tkconfig', 2);
