package io.rollcall.reactor;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.time.Duration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.test.util.TestLogger;
import reactor.util.Loggers;

class FailureLogTest {
  @AfterEach
  void resetLoggers() {
    Loggers.resetLoggerFactory();
  }

  @Test
  void theCauseOfAFailedHandleIsLoggedAtDebugLevel() {
    var log = new TestLogger();
    Loggers.useCustomLoggers(name -> log);

    Waits.resumeOnAllSignaled(Duration.ZERO, Mono.empty(), Mono.error(new IOException("down")))
        .block();

    assertThat(log.getOutContent()).contains("DEBUG", "Handle 1 failed", "IOException: down");
  }
}
