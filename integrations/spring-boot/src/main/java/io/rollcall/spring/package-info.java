/** Spring Boot auto-configuration that puts a {@code Readiness} behind the readiness probe. */
@NullMarked
package io.rollcall.spring;

import org.jspecify.annotations.NullMarked;
