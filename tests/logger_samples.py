"""The same two channels, as loggers and scripts write them. The layouts are recreations."""

import numpy as np

TIMES = np.arange(6) / 100
VALUES = np.array([[10.5, -5], [-20.25, 7], [30.75, 2], [-15.5, -9], [25.25, 4], [-5.5, 1]])


def rows(form, part=slice(None)):
    """`form` takes the time, Fx, Mz and the number of the row."""
    numbered = list(zip(TIMES, *VALUES.T, range(6), strict=True))
    return "".join(form.format(*row) + "\n" for row in numbered[part])


def by_row(label, values):
    return ",".join([label, *map(str, values)]) + "\n"


TABBED = "{0}\t{1}\t{2}"
MTS_HEADER = "Running Time\tFx\tMz\nSec\tkN\tNm\n"
CATMAN_HEADER = "Time  1 - default sample rate CH=1\tFx CH=2\tMz CH=3\ns\tkN\tNm\n" + "".join(
    "\t".join([setting] * 3) + "\n"
    for setting in (
        *("03.03.2025-10:15", "", "dt =10 ms", "CH 0", "x1=0 y1=0;x2=0 y2=0", "mV/V  (Electr.)"),
        *("   (Engin.)", "20  Nominal value", "-0.9  Zero", "0  Tare", "Sensor: None"),
    )
)
MTS_START = "MTS793|MPT|DEU|1|2|,|.|:|49|1|1|A\n\n"
MTS_REMARKS = (
    "Bediener Information\t\t\tZeit:\t1,5\ts\t03.03.2025 10:15:00\n"
    "Masse\t53\n12 mm Stab\nBediener Information Ende\n\n"
)


def mts_section(text):
    return (
        "Datenerfassung\t\t\tZeit:\t9,5\ts\t03.03.2025 10:15:09\n" + text.replace(".", ",") + "\n"
    )


SAMPLES = {
    "time for each": "Time [s],Fx [kN],Time [s],Mz [Nm]\n" + rows("{0},{1},{0},{2}"),
    "numbered times": "t1,Fx [kN],t2,Mz [Nm]\n" + rows("{0},{1},{0},{2}"),
    "named times": "Fx [kN],Fx time,Mz [Nm],Mz time\n" + rows("{1},{0},{2},{0}"),
    "campbell": '"TOA5","Rig","CR1000X","1","OS5","CPU:a.CR1X","2","Fast"\n'
    '"TIMESTAMP","RECORD","Fx","Mz"\n"TS","RN","kN","Nm"\n"","","Smp","Avg"\n'
    + rows('"2025-03-03 10:15:0{3}",10{3},{1},{2}'),
    "catman": "HBM_CATMAN_DATAFILE_40\n\n03.03.2025\n10:15\nCHANNELS: 3\nSEPARATOR: 9\n"
    "MAXLINES: 6\n\nFx\tMz\tTime  1 - default sample rate\nkN\tNm\ts\n"
    "T0 =03.03.2025 10:15:00\tT0 =03.03.2025 10:15:00\tT0 =03.03.2025 10:15:00\n"
    "0\t0\t0\ndt =10 ms\tdt =10 ms\tdt =10 ms\nfg = 20 Hz\tfg = 20 Hz\t-\n\n"
    + rows("{1}\t{2}\t{0}\t").replace(".", ","),
    "catman with every setting": "HBM_CATMAN_DATAFILE_40\n\n03.03.2025\n10:15\nCHANNELS: 3\n"
    f"SEPARATOR: 9\nMAXLINES: 6  \n\n{CATMAN_HEADER}\n" + rows(TABBED + "\t"),
    "catman without its title": CATMAN_HEADER + rows(TABBED),
    "mts with remarks and the day": MTS_START
    + "".join(
        MTS_REMARKS
        + mts_section("Datum\tLaufzeit\tFx\tMz\nd\ts\tkN\tNm\n" + rows(f"45719\t{TABBED}", part))
        for part in (slice(3), slice(3, 6))
    )
    + MTS_REMARKS,
    "mts testsuite": "File Path: C:\\Run 4\\DAQ- Fx, Mz - (Timed).txt\nTest: shaft 3\n"
    "Test Run: Test Run 4\nDate: 3/3/2025 10:15:00 AM\n\n\nFx \tMz \tTime \nkN\tNm\tsec\n"
    + rows("{1}\t{2}\t{0}"),
    "labelled settings": '"Samples",6\n"CH Name","Fx","Mz"\n"Range",50,50\n"Unit","kN","Nm"\n'
    '"Offset",0,0\n' + rows("{0},{1},{2}"),
    "segments that differ": "Time,Fx,Mz\ns,kN,Nm\n"
    + rows("{0},{1},{2}", slice(3))
    + "Time,Mz,Fx\n"
    + rows("{0},{2},{1}", slice(3, 5))
    + "Time,Fx,Mz\ns,N,Nm\n0.05,-5500,1\n",
    "mts": "MTS793|MPT|ENU|1|2|.|/|:|1|0|0|A\n\n"
    + "".join(
        f"Data Acquisition\t\t\tTime:\t{n}.5\tSec\t3/3/2025 10:15:0{n} AM\n{MTS_HEADER}"
        + rows(TABBED, slice(n, n + 2))
        + "\n"
        for n in (0, 2, 4)
    ),
    "labview": "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\n***End_of_Header***\t\n\n"
    "Channels\t2\t\t\nSamples\t6\t6\t\nY_Unit_Label\tkN\tNm\t\nX0\t0.0\t0.0\t\n"
    "Delta_X\t0.01\t0.01\t\n***End_of_Header***\t\t\t\nX_Value\tFx\tMz\tComment\n" + rows(TABBED),
    "settings below": "Time;Fx;Mz\ns;kN;Nm\nclock;load cell;shaft\nCH=0;CH=1;CH=2\nRate;100;100\n"
    + rows("{0};{1};{2}"),
    "titled segments": "".join(
        f"Segment,{n}\nTime,Fx,Mz\ns,kN,Nm\n" + rows("{0},{1},{2}", slice(n, n + 3)) for n in (0, 3)
    ),
    "units in cells": "Time,Fx,Mz\n" + rows("{0} s,{1} kN,{2}Nm"),
    "units in some cells": "Time;Fx;Mz [Nm]\n" + rows("{0};{1} kN;{2}").replace(".", ","),
    "units between spaces": "Time Fx Mz\n" + rows("{0} s  {1} kN  {2} Nm"),
    "by row": by_row("Time [s]", TIMES)
    + by_row("Fx [kN]", VALUES[:, 0])
    + by_row("Mz [Nm]", VALUES[:, 1]),
    "by row with units": by_row("Fx,kN", VALUES[:, 0]) + by_row("Mz,Nm", VALUES[:, 1]),
    "long": "time,channel,value,unit\n" + rows("{0},Fx,{1},kN\n{0},Mz,{2},Nm"),
    "long with units in cells": "time,channel,value\n" + rows("{0},Fx,{1} kN\n{0},Mz,{2} Nm"),
    "long and stacked": "what,time,value\n" + rows("Fx [kN],{0},{1}") + rows("Mz [Nm],{0},{2}"),
    "long without time": "sample,signal,value\n" + rows("{3},Fx (kN),{1}\n{3},Mz (Nm),{2}"),
}
