package io.rollcall;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.Test;

/** An application server drops a class loader while its pooled threads live on. */
class UnloadingTest {
  /** Resumes a waiter, and cancels one. */
  public static final class Application implements Callable<Boolean> {
    @Override
    public Boolean call() {
      var event = new AutoResetEvent();
      var resumed = FutureWaits.resumeOnAllSignaled(List.of(event));
      var cancelled = FutureWaits.resumeOnAllSignaled(List.of(event));
      event.set();
      return resumed.isDone() && cancelled.cancel(false);
    }
  }

  @Test
  void anIdleThreadKeepsNoClassOfOurs() throws Exception {
    ExecutorService pool = Executors.newSingleThreadExecutor();
    try {
      WeakReference<ClassLoader> loader = runOn(pool);

      for (int i = 0; i < 50 && loader.get() != null; i++) {
        pool.submit(System::gc).get();
      }

      assertThat(loader.get()).isNull();
    } finally {
      pool.shutdown();
    }
  }

  private static WeakReference<ClassLoader> runOn(ExecutorService pool) throws Exception {
    URL[] path = {locationOf(Handle.class), locationOf(Application.class)};
    try (var loader = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
      Object application =
          loader.loadClass(Application.class.getName()).getConstructor().newInstance();
      assertThat(application).isNotInstanceOf(Application.class);
      assertThat(pool.submit((Callable<?>) application).get()).isEqualTo(true);
      return new WeakReference<>(loader);
    }
  }

  private static URL locationOf(Class<?> type) {
    return type.getProtectionDomain().getCodeSource().getLocation();
  }
}
