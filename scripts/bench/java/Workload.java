import java.lang.management.ManagementFactory;
import javax.management.JMException;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** The MBeans of programs/workload.cjs, as standard MBeans. */
public final class Workload {
  static final String CACHE = "com.acme:name=users,type=Cache";
  static final long HITS = 123_456;

  static MBeanServer register(int pools) throws JMException {
    MBeanServer server = ManagementFactory.getPlatformMBeanServer();
    server.registerMBean(new Cache(), new ObjectName(CACHE));
    for (int n = 0; n < pools; n++) {
      server.registerMBean(new Pool(n * 10L), new ObjectName("com.acme:name=p" + n + ",type=Pool"));
    }
    return server;
  }

  public interface CacheMBean {
    long getHits();
  }

  public record Cache() implements CacheMBean {
    public long getHits() { return HITS; }
  }

  public interface PoolMBean {
    long getGauge0();
    long getGauge1();
    long getGauge2();
    long getGauge3();
    long getGauge4();
    long getGauge5();
    long getGauge6();
    long getGauge7();
    long getGauge8();
    long getGauge9();
  }

  public record Pool(long first) implements PoolMBean {
    public long getGauge0() { return first + 0; }
    public long getGauge1() { return first + 1; }
    public long getGauge2() { return first + 2; }
    public long getGauge3() { return first + 3; }
    public long getGauge4() { return first + 4; }
    public long getGauge5() { return first + 5; }
    public long getGauge6() { return first + 6; }
    public long getGauge7() { return first + 7; }
    public long getGauge8() { return first + 8; }
    public long getGauge9() { return first + 9; }
  }
}
