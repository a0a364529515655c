import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;

/** Reads one attribute with the JDK's own client, on a thread for each connection. */
public final class RmiLoad {
  private static final List<MBeanServerConnection> connections = new ArrayList<>();
  private static final ExecutorService threads = Executors.newCachedThreadPool();

  public static void main(String[] args) {
    Commands.answer(Map.of("connect", count -> connect(args[0], count), "run", RmiLoad::run));
  }

  private static String connect(String url, int count) throws Exception {
    while (connections.size() < count) {
      connections.add(JMXConnectorFactory.connect(new JMXServiceURL(url)).getMBeanServerConnection());
    }
    return "null";
  }

  private static String run(int ms) throws Exception {
    long began = System.nanoTime();
    var readers = new ArrayList<Callable<Long>>();
    for (var connection : connections) readers.add(() -> readUntil(connection, began + ms * 1_000_000L));
    long calls = 0;
    for (var reader : threads.invokeAll(readers)) calls += reader.get();
    return "{\"calls\":" + calls + ",\"ms\":" + (System.nanoTime() - began) / 1e6 + "}";
  }

  private static long readUntil(MBeanServerConnection connection, long end) throws Exception {
    var name = new ObjectName(Workload.CACHE);
    long calls = 0;
    do {
      Object hits = connection.getAttribute(name, "Hits");
      if (!hits.equals(Workload.HITS)) throw new IllegalStateException("Wrong reply: " + hits);
      calls++;
    } while (System.nanoTime() < end);
    return calls;
  }
}
