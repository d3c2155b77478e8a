/** The command-line demo: a roll call of servers. */
@NullMarked
package io.rollcall.examples.demo;

import org.jspecify.annotations.NullMarked;
