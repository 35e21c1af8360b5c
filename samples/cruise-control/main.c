/* Drives a simulated car for a minute, with the generated cruise control in the loop. */

#include <stdio.h>

#include "Cruise_Control.h"

enum { CYCLES_PER_SECOND = 10, SECONDS = 60 };

static const char *mode_name(Cruise_Mode mode)
{
    switch (mode) {
    case Cruise_Off: return "off";
    case Cruise_Regulating: return "regulating";
    case Cruise_Overridden: return "overridden";
    case Cruise_Suspended: return "suspended";
    }
    return "unknown";
}

/* The driver switches on after 3 s, brakes after 33 s and recalls the speed after 38 s. */
static void drive(Cruise_Control_inputs *in, int second)
{
    in->power = second >= 3;
    in->accelerator = second < 3 ? 27.0 : 0.0;
    in->brake = second == 33 ? 40.0 : 0.0;
    in->recall = second == 38;
}

/* The speed one cycle later. The road climbs from 15 s to 27 s. */
static double move(double speed, double throttle, double brake, int second)
{
    double hill = second >= 15 && second < 27 ? 0.2 : 0.0;
    return speed + 0.01 * throttle - 0.02 * brake - 0.003 * speed - hill;
}

int main(void)
{
    Cruise_Control_context control;
    Cruise_Control_inputs in = {0};

    in.speed = 90.0;
    Cruise_Control_init(&control);
    puts("second  mode        target  speed  throttle");
    for (int cycle = 0; cycle <= SECONDS * CYCLES_PER_SECOND; cycle++) {
        int second = cycle / CYCLES_PER_SECOND;

        drive(&in, second);
        Cruise_Control_step(&control, &in);
        if (cycle % (3 * CYCLES_PER_SECOND) == 0) {
            printf("%6d  %-10s  %6.1f  %5.1f  %8.1f\n", second, mode_name(control.out.mode), control.out.target,
                   in.speed, control.out.throttle);
        }
        in.speed = move(in.speed, control.out.throttle, in.brake, second);
    }
    return 0;
}
