package io.rollcall.spring;

import io.rollcall.reactor.readiness.Check;
import io.rollcall.reactor.readiness.Readiness;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.springframework.beans.factory.DisposableBean;
import org.springframework.beans.factory.SmartInitializingSingleton;
import org.springframework.context.ApplicationContext;

/**
 * Puts a child context's checks in its parent's readiness for as long as the child lives. Spring
 * Boot has one availability and one health endpoint for the whole family, so there is one readiness
 * too.
 */
final class ChildChecks implements SmartInitializingSingleton, DisposableBean {
  private final ApplicationContext context;
  private final ReadinessProperties properties;
  private final List<Runnable> removals = new ArrayList<>();

  ChildChecks(ApplicationContext context, ReadinessProperties properties) {
    this.context = context;
    this.properties = properties;
  }

  @Override
  public void afterSingletonsInstantiated() {
    String name = RollcallAutoConfiguration.READINESS;
    ApplicationContext parent = context.getParent();
    if (parent == null || context.containsLocalBean(name) || !parent.containsBean(name)) {
      return;
    }
    Readiness readiness = context.getBean(name, Readiness.class);
    List<Check> beans = List.copyOf(context.getBeansOfType(Check.class).values());
    Set<String> present = readiness.current().checks().keySet();
    ReadinessProperties parents = parent.getBean(ReadinessProperties.class);
    for (Check check : new DeclaredChecks(properties, context).appendTo(beans, present, parents)) {
      readiness.add(check);
      removals.add(() -> readiness.remove(check.name()));
    }
  }

  @Override
  public void destroy() {
    removals.forEach(Runnable::run);
  }
}
