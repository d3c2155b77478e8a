package io.rollcall.reactor.internal.probes;

import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * Looks up host names off the caller's thread. A look-up cannot be interrupted, so probes of one
 * host share the one under way: a dead name server costs one thread for each name, not each run.
 */
final class NameLookups {
  interface Resolver {
    InetAddress resolve(String host) throws UnknownHostException;
  }

  static final NameLookups SYSTEM = new NameLookups(InetAddress::getByName);

  private final Resolver resolver;
  private final Map<String, Sinks.One<InetAddress>> underWay = new ConcurrentHashMap<>();

  NameLookups(Resolver resolver) {
    this.resolver = resolver;
  }

  Mono<InetAddress> resolve(String host) {
    return Mono.defer(() -> lookUp(host).asMono());
  }

  private Sinks.One<InetAddress> lookUp(String host) {
    Sinks.One<InetAddress> result = Sinks.one();
    Sinks.One<InetAddress> shared = underWay.putIfAbsent(host, result);
    if (shared != null) {
      return shared;
    }
    try {
      // The worker is kept until the look-up returns, so its thread is not handed to anyone else.
      Scheduler.Worker worker = Schedulers.boundedElastic().createWorker();
      worker.schedule(
          () -> {
            run(host, result);
            worker.dispose();
          });
    } catch (RuntimeException rejected) {
      underWay.remove(host);
      result.tryEmitError(rejected);
    }
    return result;
  }

  private void run(String host, Sinks.One<InetAddress> result) {
    try {
      InetAddress address = resolver.resolve(host);
      underWay.remove(host);
      result.tryEmitValue(address);
    } catch (Throwable failure) {
      underWay.remove(host);
      result.tryEmitError(failure);
    }
  }
}
