package io.rollcall.reactor.readiness;

import java.io.IOException;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import javax.net.ssl.SSLException;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;

/** The request of {@link Probes#http}. */
final class HttpProbe {
  private final URI target;

  private HttpProbe(URI target) {
    this.target = target;
  }

  static Mono<Void> create(URI uri) {
    String port = uri.getPort() == -1 ? "" : ":" + uri.getPort();
    String query = uri.getRawQuery() == null ? "" : "?" + uri.getRawQuery();
    HttpProbe probe =
        new HttpProbe(
            URI.create(uri.getScheme() + "://" + uri.getHost() + port + uri.getRawPath() + query));
    // The client looks the name up again, and finds it in the JDK's cache.
    return Attempt.of(uri.getHost(), (address, attempt) -> probe.send(attempt));
  }

  private Disposable send(Attempt attempt) {
    CompletableFuture<HttpResponse<Boolean>> exchange =
        Shared.CLIENT.sendAsync(HttpRequest.newBuilder(target).build(), head -> new SkipBody());
    var unused =
        exchange.whenComplete(
            (response, failure) ->
                attempt.end(failure != null ? explain(failure) : judge(response.statusCode())));
    return () -> exchange.cancel(true);
  }

  private static @Nullable Throwable judge(int status) {
    return status >= 200 && status <= 399 ? null : new IOException("status " + status);
  }

  private Throwable explain(Throwable thrown) {
    Throwable cause = thrown.getCause();
    Throwable failure = thrown instanceof CompletionException && cause != null ? cause : thrown;
    if (failure instanceof ConnectException) { // The client's own has no message.
      return new ConnectException("cannot connect to " + target.getAuthority()).initCause(failure);
    }
    if (target.getRawQuery() == null || failure instanceof SSLException) {
      return failure;
    }
    // The client quotes a malformed response, and a server may have echoed the query in it.
    return new IOException("no valid HTTP response (" + failure.getClass().getSimpleName() + ")");
  }

  /** Built on first use, which reads the trust store, on a thread that may block. */
  private static final class Shared {
    static final HttpClient CLIENT =
        HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .followRedirects(HttpClient.Redirect.NEVER)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
  }

  /** Ends the exchange at the end of the headers, which closes the connection. */
  private static final class SkipBody implements HttpResponse.BodySubscriber<Boolean> {
    private final CompletableFuture<Boolean> skipped = new CompletableFuture<>();

    @Override
    public CompletionStage<Boolean> getBody() {
      return skipped;
    }

    @Override
    public void onSubscribe(Flow.Subscription body) {
      skipped.complete(true);
      body.cancel();
    }

    @Override
    public void onNext(List<ByteBuffer> chunk) {}

    @Override
    public void onError(Throwable failure) {
      skipped.complete(true);
    }

    @Override
    public void onComplete() {}
  }
}
