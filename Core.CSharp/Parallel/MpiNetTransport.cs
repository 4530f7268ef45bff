using System.Runtime.InteropServices;
using Native = MPI.Unsafe;

namespace Porekin.Core.Parallel;

/// <summary>MPICH, Intel MPI, MVAPICH, Cray MPICH and MS-MPI, which share an ABI, through MPI.NET's pointer-level calls.</summary>
internal sealed unsafe class MpiNetTransport : ITransport
{
    public MpiNetTransport(nint library)
    {
        // MPI.NET imports msmpi.dll on every system.
        NativeLibrary.SetDllImportResolver(typeof(Native).Assembly, (name, _, _) =>
            name.StartsWith("msmpi", StringComparison.OrdinalIgnoreCase) ? library : 0
        );
        int count = 0;
        byte** arguments = null;
        MpiLauncher.Check(Native.MPI_Init_thread(ref count, ref arguments, Native.MPI_THREAD_FUNNELED, out _));
        MpiLauncher.Check(Native.MPI_Comm_rank(Native.MPI_COMM_WORLD, out int rank));
        MpiLauncher.Check(Native.MPI_Comm_size(Native.MPI_COMM_WORLD, out int size));
        (Rank, Size) = (rank, size);
    }

    public int Rank { get; }

    public int Size { get; }

    public int AnyRank => Native.MPI_ANY_SOURCE;

    public long Send(nint data, int bytes, int to, int tag)
    {
        MpiLauncher.Check(Native.MPI_Isend(data, bytes, Native.MPI_BYTE, to, tag, Native.MPI_COMM_WORLD, out int request));
        return request;
    }

    public long Receive(nint data, int bytes, int from, int tag)
    {
        MpiLauncher.Check(Native.MPI_Irecv(data, bytes, Native.MPI_BYTE, from, tag, Native.MPI_COMM_WORLD, out int request));
        return request;
    }

    public bool Test(long request)
    {
        int handle = (int)request;
        MpiLauncher.Check(Native.MPI_Test(ref handle, out int done, out _));
        return done != 0;
    }

    public void Abort(int status) => _ = Native.MPI_Abort(Native.MPI_COMM_WORLD, status);

    public void Close() => MpiLauncher.Check(Native.MPI_Finalize());
}
