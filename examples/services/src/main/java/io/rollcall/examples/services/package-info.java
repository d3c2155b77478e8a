/** Examples that need a Redis server, which they start themselves. */
@NullMarked
package io.rollcall.examples.services;

import org.jspecify.annotations.NullMarked;
