package io.rollcall.reactor.tck;

import io.rollcall.KeyedMutex;
import io.rollcall.reactor.Guard;
import java.util.List;
import reactor.core.publisher.Mono;

public class GuardAllTckTest extends MonoVerification<Integer> {
  @Override
  Mono<Integer> answering() {
    return Guard.lockAll(new KeyedMutex<>(), List.of(1, 2)).finishOnCancel().run(Mono.just(1));
  }
}
