#import "lamp.typ": calibrating
#include if calibrating { "calibration.typ" } else { "verification.typ" }
