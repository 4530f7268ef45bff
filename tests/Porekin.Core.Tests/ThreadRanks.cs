using System.Collections.Concurrent;
using System.Diagnostics;

namespace Porekin.Core.Tests;

/// <summary>
/// Ranks as threads, so that many decompositions can be tried quickly. A send completes only when its receive takes it,
/// the strictest behaviour that MPI allows.
/// </summary>
internal sealed unsafe class ThreadRanks(
    int rank,
    int size,
    ConcurrentDictionary<(int From, int To, int Tag), ThreadRanks.Channel> channels,
    TimeSpan delay,
    CancellationToken failed
) : ITransport
{
    private readonly Dictionary<long, Request> requests = [];
    private long issued;

    public int Rank => rank;

    public int Size => size;

    public int AnyRank => -1;

    public (long Messages, long Bytes) Sent { get; set; }

    /// <summary>A message is complete <paramref name="delay"/> after both its ends are posted.</summary>
    public static T[] Run<T>(int size, Func<World, T> work, TimeSpan delay = default)
    {
        var channels = new ConcurrentDictionary<(int, int, int), Channel>();
        using var failure = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        T Guarded(int rank)
        {
            try
            {
                return work(new World(new ThreadRanks(rank, size, channels, delay, failure.Token)));
            }
            catch
            {
                failure.Cancel();
                throw;
            }
        }

        Task<T>[] ranks =
        [
            .. Enumerable
                .Range(0, size)
                .Select(rank => Task.Factory.StartNew(() => Guarded(rank), TaskCreationOptions.LongRunning)),
        ];
        Task.WaitAll(ranks);
        return [.. ranks.Select(task => task.Result)];
    }

    public long Send(nint data, int bytes, int to, int tag)
    {
        Sent = (Sent.Messages + 1, Sent.Bytes + bytes);
        return Post((rank, to, tag), new Request(data, bytes), isSend: true);
    }

    public long Receive(nint data, int bytes, int from, int tag) =>
        Post((from, rank, tag), new Request(data, bytes), isSend: false);

    public bool Test(long request)
    {
        failed.ThrowIfCancellationRequested();
        return Stopwatch.GetTimestamp() >= Volatile.Read(ref requests[request].DoneAt) && requests.Remove(request);
    }

    public void Abort(int status) => throw new InvalidOperationException($"Rank {rank} aborted with status {status}.");

    public void Close()
    {
        if (requests.Count > 0)
            throw new InvalidOperationException($"Rank {rank} has left {requests.Count} requests open.");
    }

    private long Post((int, int, int) route, Request request, bool isSend)
    {
        var channel = channels.GetOrAdd(route, _ => new Channel([], []));
        lock (channel)
        {
            failed.ThrowIfCancellationRequested();
            (isSend ? channel.Sends : channel.Receives).Enqueue(request);
            if (channel.Sends.Count > 0 && channel.Receives.Count > 0)
            {
                var (send, receive) = (channel.Sends.Dequeue(), channel.Receives.Dequeue());
                Buffer.MemoryCopy((void*)send.Data, (void*)receive.Data, receive.Bytes, send.Bytes);
                long due = Stopwatch.GetTimestamp() + (long)(delay.TotalSeconds * Stopwatch.Frequency);
                Volatile.Write(ref send.DoneAt, due);
                Volatile.Write(ref receive.DoneAt, due);
            }
        }

        requests[++issued] = request;
        return issued;
    }

    internal sealed record Channel(Queue<Request> Sends, Queue<Request> Receives);

    internal sealed record Request(nint Data, int Bytes)
    {
        public long DoneAt = long.MaxValue;
    }
}
