using System.Runtime.ExceptionServices;

namespace Porekin.Core.Parallel;

/// <summary>
/// The threads of one rank. The caller is thread 0, the only one that talks to MPI. Workers spin briefly between
/// jobs, because a multigrid cycle hands out thousands that last microseconds.
/// </summary>
internal sealed class Team : IDisposable
{
    public const int Grain = 4096;
    private const int SpinsBeforeSleep = 2000;

    private readonly object gate = new();
    private readonly Thread[] workers;
    private Action<int>? job;
    private ExceptionDispatchInfo? failure;
    private int generation;
    private int running;

    public Team(int size)
    {
        workers = new Thread[size - 1];
        for (int i = 0; i < workers.Length; i++)
        {
            int thread = i + 1;
            workers[i] = new Thread(() => Serve(thread)) { IsBackground = true, Name = "porekin worker" };
            workers[i].Start();
        }
    }

    public int Size => workers.Length + 1;

    /// <summary>True once a thread has thrown in the current job, so that the others can stop waiting for it.</summary>
    public bool HasFailed => Volatile.Read(ref failure) is not null;

    /// <summary>Runs <paramref name="work"/> once on every thread, passing the thread's number.</summary>
    public void Run(Action<int> work)
    {
        running = workers.Length;
        Publish(work);
        Attempt(work, 0);
        for (int spins = 0; Volatile.Read(ref running) > 0; spins++)
            Pause(spins);
        Interlocked.Exchange(ref failure, null)?.Throw();
    }

    /// <summary>Covers 0..count in ranges whose bounds do not depend on the number of threads.</summary>
    public void For(int count, int grain, Action<int, int> range)
    {
        long next = 0;
        void Drain(int thread)
        {
            for (long start; (start = Interlocked.Add(ref next, grain) - grain) < count;)
                range((int)start, (int)Math.Min(start + grain, count));
        }

        if (count <= grain)
            Drain(0);
        else
            Run(Drain);
    }

    public void For(int count, Action<int, int> range) => For(count, Grain, range);

    public void Each(int count, Action<int> item) => For(count, 1, (index, _) => item(index));

    /// <summary>The same for work that keeps buffers for each thread, whose number it gets second.</summary>
    public void EachOnThread(int count, Action<int, int> item)
    {
        int next = -1;
        void Drain(int thread)
        {
            for (int index; (index = Interlocked.Increment(ref next)) < count;)
                item(index, thread);
        }

        if (count <= 1)
            Drain(0);
        else
            Run(Drain);
    }

    public void Each(int count, int grain, Action<int> item) => For(count, grain, (start, end) =>
        {
            for (int index = start; index < end; index++)
                item(index);
        });

    /// <summary>Adds the ranges' results in a fixed order, so the total is the same on any number of threads.</summary>
    public double Sum(int count, int grain, Func<int, int, double> range)
    {
        var parts = new double[count / grain + 1];
        For(count, grain, (start, end) => parts[start / grain] = range(start, end));
        return parts.Sum();
    }

    public double Sum(int count, Func<int, int, double> range) => Sum(count, Grain, range);

    /// <summary>One step of a busy wait. It yields, since there may be more threads or ranks than cores.</summary>
    public static void Pause(int spins)
    {
        if (spins < 40)
            Thread.SpinWait(4);
        else
            Thread.Yield();
    }

    public void Dispose()
    {
        Publish(null);
        foreach (var worker in workers)
            worker.Join();
    }

    private void Publish(Action<int>? work)
    {
        lock (gate)
        {
            job = work;
            Interlocked.Increment(ref generation);
            Monitor.PulseAll(gate);
        }
    }

    private void Serve(int thread)
    {
        for (int seen = 0; ; seen++)
        {
            for (int spins = 0; Volatile.Read(ref generation) == seen; spins++)
            {
                if (spins < SpinsBeforeSleep)
                    Pause(spins);
                else
                    Sleep(seen);
            }

            if (job is not { } work)
                return;
            Attempt(work, thread);
            Interlocked.Decrement(ref running);
        }
    }

    private void Sleep(int seen)
    {
        lock (gate)
        {
            if (generation == seen)
                Monitor.Wait(gate);
        }
    }

    private void Attempt(Action<int> work, int thread)
    {
        try
        {
            work(thread);
        }
        catch (Exception error)
        {
            Interlocked.CompareExchange(ref failure, ExceptionDispatchInfo.Capture(error), null);
        }
    }
}
