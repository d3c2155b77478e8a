package io.rollcall.spring;

import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.scheduling.concurrent.CustomizableThreadFactory;
import reactor.core.publisher.Flux;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/** Where logs and meters follow a readiness: on a daemon that a busy application cannot hold up. */
final class Background {
  private static final Scheduler THREAD = oneThreadThatEndsWhenIdle();

  private Background() {}

  /** Asks for one element at a time, so a readiness skips reports while many checks change. */
  static <T> Flux<T> moveOff(Flux<T> source) {
    return source.publishOn(THREAD, 1);
  }

  private static Scheduler oneThreadThatEndsWhenIdle() {
    CustomizableThreadFactory threads = new CustomizableThreadFactory("rollcall-readiness-");
    threads.setDaemon(true);
    return Schedulers.fromExecutor(
        new ThreadPoolExecutor(0, 1, 5, TimeUnit.SECONDS, new LinkedBlockingQueue<>(), threads),
        true);
  }
}
