import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses topics as a service's cheapest plan does. A topic counts from when it is first allowed, made or not. */
public class Plan implements CreateTopicPolicy {
    private final Set<String> topics = new HashSet<>();

    @Override
    public synchronized void validate(RequestMetadata request) {
        long retention = Long.parseLong(request.configs().getOrDefault("retention.ms", "0"));
        if (retention < 0 || retention > Duration.ofDays(7).toMillis()) {
            throw new PolicyViolationException("This plan keeps records for 7 days at most.");
        }
        if (topics.size() == 10 && !topics.contains(request.topic())) {
            throw new PolicyViolationException("This plan has 10 topics at most.");
        }
        topics.add(request.topic());
    }

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}
}
