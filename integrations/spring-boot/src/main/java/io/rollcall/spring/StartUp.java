package io.rollcall.spring;

import io.rollcall.reactor.readiness.Readiness;
import io.rollcall.reactor.readiness.ReadinessReport;
import java.time.Duration;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ApplicationListener;
import reactor.core.scheduler.Schedulers;

/**
 * The last step of start-up: begins to log changes, and enforces the deadline if there is one. It
 * comes after the application's runners, which may be what makes it ready.
 */
final class StartUp implements ApplicationListener<ApplicationReadyEvent> {
  private static final Log LOG = LogFactory.getLog(Readiness.class);

  private final ApplicationContext context;
  private final ObjectProvider<Readiness> provider;
  private final @Nullable Duration timeout;

  StartUp(
      ApplicationContext context, ObjectProvider<Readiness> provider, @Nullable Duration timeout) {
    this.context = context;
    this.provider = provider;
    this.timeout = timeout;
  }

  @Override
  public void onApplicationEvent(ApplicationReadyEvent event) {
    if (event.getApplicationContext() != context) {
      return; // That of a child application.
    }
    Readiness readiness = provider.getObject();
    readiness
        .changes()
        .publishOn(Schedulers.boundedElastic(), 1) // Skips reports while many checks change.
        .distinctUntilChanged(ReadinessReport::ready)
        .subscribe(LOG::info);
    if (timeout != null) {
      ReadinessReport report = readiness.awaitReady(timeout).blockOptional().orElseThrow();
      if (!report.ready()) {
        throw new IllegalStateException(
            "Not ready within rollcall.readiness.startup-timeout (" + timeout + ")\n" + report);
      }
    }
  }
}
