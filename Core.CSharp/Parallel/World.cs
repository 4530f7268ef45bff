using System.Runtime.InteropServices;
using System.Text;

namespace Porekin.Core.Parallel;

/// <summary>Another rank failed. Rank 0, which alone speaks for the job, gets its message. The others get only the status to end with.</summary>
internal sealed class RankFailedException(int status, string message) : Exception(message)
{
    public int Status { get; } = status;
}

/// <summary>
/// The ranks of a job. Collectives are binomial trees of polled messages: MPI's blocking ones spin when ranks
/// outnumber cores, and would not notice that a rank has failed.
/// </summary>
internal sealed class World
{
    public const string SilenceVariable = "POREKIN_MPI_SILENCE";

    private const int FailureBytes = 4096;
    private const int LargestMessage = 1 << 30;

    private readonly ITransport? transport;
    private readonly byte[] failure = GC.AllocateArray<byte>(FailureBytes, pinned: true),
        farewell = GC.AllocateArray<byte>(FailureBytes, pinned: true);
    private long? failureWatch;

    public World(ITransport? transport)
    {
        this.transport = transport;
        Rank = transport?.Rank ?? 0;
        Size = transport?.Size ?? 1;
        if (transport is not null)
            failureWatch = transport.Receive(FailureAddress, FailureBytes, transport.AnyRank, Tags.Failure);
    }

    public static World Single { get; } = new(null);

    public int Rank { get; }

    public int Size { get; }

    public bool IsRoot => Rank == 0;

    /// <summary>How many ranks share this rank's host, itself included.</summary>
    public int RanksOnHost { get; private set; } = 1;

    /// <summary>This rank's share of the cores that it may run on.</summary>
    public int Cores { get; private set; } = Environment.ProcessorCount;

    /// <summary>How long a rank waits for a message before it takes the sender for lost.</summary>
    public TimeSpan Silence { get; } =
        TimeSpan.FromSeconds(
            int.TryParse(Environment.GetEnvironmentVariable(SilenceVariable), out int seconds) && seconds > 0 ? seconds : 900
        );

    public ITransport Transport => transport ?? throw new InvalidOperationException("One rank sends no messages.");

    private nint FailureAddress => Marshal.UnsafeAddrOfPinnedArrayElement(failure, 0);

    /// <summary>Finds the ranks that share this host, and those that share these very cores.</summary>
    public void SplitByHost(string host, string allowedCores)
    {
        int Alike(string key)
        {
            ulong own = System.IO.Hashing.XxHash64.HashToUInt64(Encoding.UTF8.GetBytes(key));
            return AllGather([own]).Count(other => other == own);
        }

        RanksOnHost = Alike(host);
        Cores = Math.Max(1, Environment.ProcessorCount / Alike(host + allowedCores));
    }

    /// <summary>These two return a request to <see cref="Wait"/> for.</summary>
    public long Send<T>(NativeSpan<T> values, int to, int tag)
        where T : unmanaged => Transport.Send(values.Address, (int)values.As<byte>().Length, to, tag);

    public long Receive<T>(NativeSpan<T> values, int from, int tag)
        where T : unmanaged => Transport.Receive(values.Address, (int)values.As<byte>().Length, from, tag);

    /// <summary>The requests that swap any number of values with a rank, as many each way.</summary>
    public List<long> StartSwap<T>(NativeSpan<T> sent, NativeSpan<T> received, int peer, int tag)
        where T : unmanaged
    {
        List<long> requests = [];
        for (long done = 0, most = LargestMessage / Unsafe.SizeOf<T>(); done < sent.Length; done += most)
        {
            long count = Math.Min(most, sent.Length - done);
            requests.AddRange(Receive(received.Slice(done, count), peer, tag), Send(sent.Slice(done, count), peer, tag));
        }

        return requests;
    }

    public void Wait(long request)
    {
        long since = Environment.TickCount64;
        for (int spins = 0; !Transport.Test(request); spins++)
        {
            ThrowIfAnotherFailed();
            ThrowIfSilent(since);
            Team.Pause(spins);
        }
    }

    /// <summary>A host that loses its power or its cable tells nobody, and not every launcher notices.</summary>
    public void ThrowIfSilent(long sinceTick)
    {
        if (Environment.TickCount64 - sinceTick > Silence.TotalMilliseconds)
            throw new IOException(
                Invariant(
                    $"Rank {Rank} has waited {Silence.TotalSeconds} s for another, so a host may be lost. Run the same command again to resume. If a rank is only slow, give {SilenceVariable} more seconds."
                )
            );
    }

    public void ThrowIfAnotherFailed()
    {
        if (failureWatch is not { } watch || !Transport.Test(watch))
            return;
        failureWatch = null;
        throw new RankFailedException(failure[0], Encoding.UTF8.GetString(failure.AsSpan(1)).TrimEnd('\0'));
    }

    /// <summary>Hands this rank's error to rank 0, and keeps MPI moving until that dismisses it. Null if it never does.</summary>
    public int? ReportFailure(int status, string message, TimeSpan patience)
    {
        long request = SendFailure(status, message, 0);
        bool sent = false;
        try
        {
            for (var end = DateTime.UtcNow + patience; DateTime.UtcNow < end; Thread.Sleep(10))
            {
                sent = sent || Transport.Test(request);
                ThrowIfAnotherFailed();
            }
        }
        catch (RankFailedException dismissal)
        {
            return dismissal.Status;
        }

        return null;
    }

    /// <summary>Tells every other rank to end with a status, which they see when they next wait for a message.</summary>
    public void Dismiss(int status, TimeSpan patience)
    {
        var requests = Enumerable.Range(1, Size - 1).Select(rank => SendFailure(status, "", rank)).ToList();
        for (var end = DateTime.UtcNow + patience; requests.Count > 0 && DateTime.UtcNow < end; Thread.Sleep(10))
            requests.RemoveAll(Transport.Test);
    }

    /// <summary>Ends MPI once every rank has got here.</summary>
    public void Close()
    {
        if (transport is null)
            return;
        Barrier();
        if (failureWatch is { } watch)
        {
            failureWatch = null;
            Wait(transport.Send(FailureAddress, 0, Rank, Tags.Failure));
            Wait(watch);
        }

        // MPICH over UCX's TCP hangs if a rank still polls, and so answers another's farewell, before it has sent its own.
        if (RanksOnHost < Size)
            Thread.Sleep(200);
        transport.Close();
    }

    public void Barrier() => Sum(0);

    public double Sum(double value)
    {
        Sum(new Span<double>(ref value));
        return value;
    }

    public void Sum<T>(Span<T> values)
        where T : unmanaged, System.Numerics.IAdditionOperators<T, T, T> => Reduce(values, static (a, b) => a + b);

    public double Max(double value)
    {
        Reduce(new Span<double>(ref value), Math.Max);
        return value;
    }

    public bool Any(bool condition) => Max(condition ? 1 : 0) > 0;

    /// <summary>Every rank's values, joined in rank order, on every rank.</summary>
    public T[] AllGather<T>(T[] own)
        where T : unmanaged
    {
        if (Size == 1)
            return own;
        Climb(child => own = [.. own, .. ReceiveArray<T>(child)], parent => SendArray(own, parent));
        return Broadcast(own);
    }

    /// <summary>Rank 0's values on every rank.</summary>
    public T[] Broadcast<T>(T[] values)
        where T : unmanaged
    {
        Descend(parent => values = ReceiveArray<T>(parent), child => SendArray(values, child));
        return values;
    }

    public string Broadcast(string text) => new(Broadcast(text.ToCharArray()));

    /// <summary>The text of the first rank that has one, on every rank.</summary>
    public string? FirstOf(string? text) =>
        new string(AllGather((text + '\0').ToCharArray())).Split('\0').FirstOrDefault(found => found.Length > 0);

    /// <summary>Sends to a rank and takes what it sends back. If all go through their peers in rank order, none waits in a circle.</summary>
    public T[] Swap<T>(T[] values, int peer)
        where T : unmanaged
    {
        if (Rank < peer)
            SendArray(values, peer);
        var received = ReceiveArray<T>(peer);
        if (Rank > peer)
            SendArray(values, peer);
        return received;
    }

    /// <summary>The same where each knows how many values will come.</summary>
    public void Swap<T>(Span<T> sent, Span<T> received, int peer)
        where T : unmanaged
    {
        if (Rank < peer)
            Transfer(sent, peer, Transport.Send);
        Transfer(received, peer, Transport.Receive);
        if (Rank > peer)
            Transfer(sent, peer, Transport.Send);
    }

    public void SendArray<T>(T[] values, int to)
        where T : unmanaged
    {
        Transfer([values.Length], to, Transport.Send);
        Transfer(values, to, Transport.Send);
    }

    public T[] ReceiveArray<T>(int from)
        where T : unmanaged
    {
        var length = new int[1];
        Transfer(length, from, Transport.Receive);
        var values = new T[length[0]];
        Transfer(values, from, Transport.Receive);
        return values;
    }

    private long SendFailure(int status, string message, int to)
    {
        farewell[0] = (byte)status;
        System.Text.Unicode.Utf8.FromUtf16(message, farewell.AsSpan(1), out _, out int length);
        return Transport.Send(Marshal.UnsafeAddrOfPinnedArrayElement(farewell, 0), 1 + length, to, Tags.Failure);
    }

    private void Reduce<T>(Span<T> values, Func<T, T, T> combine)
        where T : unmanaged
    {
        if (Size == 1)
            return;
        T[] total = values.ToArray(),
            part = new T[values.Length];
        Climb(
            child =>
            {
                Transfer(part, child, Transport.Receive);
                for (int i = 0; i < total.Length; i++)
                    total[i] = combine(total[i], part[i]);
            },
            parent => Transfer(total, parent, Transport.Send)
        );
        Descend(parent => Transfer(total, parent, Transport.Receive), child => Transfer(total, child, Transport.Send));
        total.CopyTo(values);
    }

    private int SubtreeSize => IsRoot ? (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)Size) : Rank & -Rank;

    private void Climb(Action<int> fromChild, Action<int> toParent)
    {
        for (int step = 1; step < SubtreeSize && Rank + step < Size; step *= 2)
            fromChild(Rank + step);
        if (!IsRoot)
            toParent(Rank - SubtreeSize);
    }

    private void Descend(Action<int> fromParent, Action<int> toChild)
    {
        if (!IsRoot)
            fromParent(Rank - SubtreeSize);
        for (int step = SubtreeSize / 2; step > 0; step /= 2)
        {
            if (Rank + step < Size)
                toChild(Rank + step);
        }
    }

    private unsafe void Transfer<T>(Span<T> values, int peer, Func<nint, int, int, int, long> start)
        where T : unmanaged
    {
        fixed (T* data = values)
        {
            long bytes = (long)values.Length * sizeof(T);
            for (long done = 0; done < bytes; done += LargestMessage)
                Wait(start((nint)((byte*)data + done), (int)Math.Min(LargestMessage, bytes - done), peer, Tags.Collective));
        }
    }
}
