#!/usr/bin/env node
require('./launch.js').launch('tkemu', 1);
