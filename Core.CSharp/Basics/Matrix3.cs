namespace Porekin.Core.Basics;

/// <summary>A 3 × 3 matrix, by rows.</summary>
internal readonly record struct Matrix3(
    double XX,
    double XY,
    double XZ,
    double YX,
    double YY,
    double YZ,
    double ZX,
    double ZY,
    double ZZ
)
{
    public double Trace => XX + YY + ZZ;

    public double this[int row, int column] =>
        Unsafe.Add(ref Unsafe.As<Matrix3, double>(ref Unsafe.AsRef(in this)), 3 * row + column);

    [MethodImpl(Hot.Inline)]
    public static Matrix3 Symmetric(double xx, double yy, double zz, double xy, double xz, double yz) =>
        new(xx, xy, xz, xy, yy, yz, xz, yz, zz);

    public static Matrix3 Diagonal(double x, double y, double z) => new(x, 0, 0, 0, y, 0, 0, 0, z);

    /// <summary>v vᵀ.</summary>
    public static Matrix3 Outer(ReadOnlySpan<double> v) =>
        Symmetric(v[0] * v[0], v[1] * v[1], v[2] * v[2], v[0] * v[1], v[0] * v[2], v[1] * v[2]);

    public static Matrix3 operator +(Matrix3 a, Matrix3 b) =>
        new(a.XX + b.XX, a.XY + b.XY, a.XZ + b.XZ, a.YX + b.YX, a.YY + b.YY, a.YZ + b.YZ, a.ZX + b.ZX, a.ZY + b.ZY, a.ZZ + b.ZZ);

    public static Matrix3 operator -(Matrix3 a, Matrix3 b) => a + b * -1;

    public static Matrix3 operator *(Matrix3 a, double s) =>
        new(a.XX * s, a.XY * s, a.XZ * s, a.YX * s, a.YY * s, a.YZ * s, a.ZX * s, a.ZY * s, a.ZZ * s);

    public static Matrix3 operator *(Matrix3 a, Matrix3 b)
    {
        double Entry(int i, int j) => a[i, 0] * b[0, j] + a[i, 1] * b[1, j] + a[i, 2] * b[2, j];
        return new(
            Entry(0, 0),
            Entry(0, 1),
            Entry(0, 2),
            Entry(1, 0),
            Entry(1, 1),
            Entry(1, 2),
            Entry(2, 0),
            Entry(2, 1),
            Entry(2, 2)
        );
    }

    public Matrix3 Inverse()
    {
        var adjugate = new Matrix3(
            YY * ZZ - YZ * ZY,
            XZ * ZY - XY * ZZ,
            XY * YZ - XZ * YY,
            YZ * ZX - YX * ZZ,
            XX * ZZ - XZ * ZX,
            XZ * YX - XX * YZ,
            YX * ZY - YY * ZX,
            XY * ZX - XX * ZY,
            XX * YY - XY * YX
        );
        return adjugate * (1 / (XX * adjugate.XX + XY * adjugate.YX + XZ * adjugate.ZX));
    }
}
