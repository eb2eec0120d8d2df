package functions

import (
	"time"

	"xmledge/langs/xquerylite/internal/xdm"
)

func (l library) addDates() {
	for _, kind := range []string{"dateTime", "date", "time"} {
		l.addMomentFunctions(kind)
	}
	l.scalar("dateTime(date?, time?) dateTime?", dateTime)
	l.scalar("implicit-timezone() dayTimeDuration", func(Context, []xdm.Item) (xdm.Atomic, error) {
		return xdm.ZoneDuration(xdm.ImplicitZone()), nil
	})
	l.addDurationField("years", func(months, _ int64) int64 { return months / 12 })
	l.addDurationField("months", func(months, _ int64) int64 { return months % 12 })
	l.addDurationField("days", func(_, seconds int64) int64 { return seconds / 3600 / 24 })
	l.addDurationField("hours", func(_, seconds int64) int64 { return seconds / 3600 % 24 })
	l.addDurationField("minutes", func(_, seconds int64) int64 { return seconds / 60 % 60 })
	l.scalar("seconds-from-duration(duration?) decimal?", unary(func(d xdm.Duration) xdm.Atomic {
		_, seconds, nanos := d.Parts()
		return xdm.Decimal{Value: xdm.Seconds(seconds%60, nanos)}
	}))
}

// addMomentFunctions adds the functions that dateTime, date and time each have.
func (l library) addMomentFunctions(kind string) {
	from := "-from-" + kind + "(" + kind + "?) "
	field := func(name string, get func(time.Time) int) {
		l.scalar(name+from+"integer?", unary(func(m xdm.Moment) xdm.Atomic { return xdm.Integer(get(m.Wall())) }))
	}
	if kind != "time" {
		field("year", time.Time.Year)
		field("month", func(t time.Time) int { return int(t.Month()) })
		field("day", time.Time.Day)
	}
	if kind != "date" {
		field("hours", time.Time.Hour)
		field("minutes", time.Time.Minute)
		l.scalar("seconds"+from+"decimal?", unary(secondsOf))
	}
	l.scalar("timezone"+from+"dayTimeDuration?", unary(timezoneOf))
	l.scalar("adjust-"+kind+"-to-timezone("+kind+"?, [dayTimeDuration?]) "+kind+"?", adjustToTimezone)
	target, _ := xdm.LookupType(kind)
	l.scalar("current-"+kind+"() "+kind, func(c Context, _ []xdm.Item) (xdm.Atomic, error) {
		return xdm.Cast(xdm.NewDateTime(c.Now()), target)
	})
}

func (l library) addDurationField(name string, get func(months, seconds int64) int64) {
	l.scalar(name+"-from-duration(duration?) integer?", unary(func(d xdm.Duration) xdm.Atomic {
		months, seconds, _ := d.Parts()
		return xdm.Integer(get(months, seconds))
	}))
}

func secondsOf(m xdm.Moment) xdm.Atomic {
	return xdm.Decimal{Value: xdm.Seconds(int64(m.Wall().Second()), m.Wall().Nanosecond())}
}

func timezoneOf(m xdm.Moment) xdm.Atomic {
	if minutes, ok := m.Zone(); ok {
		return xdm.ZoneDuration(minutes)
	}
	return nil
}

func dateTime(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	if args[0].IsEmpty() || args[1].IsEmpty() {
		return nil, nil
	}
	return xdm.Combine(args[0].Atom.(xdm.Moment), args[1].Atom.(xdm.Moment))
}

func adjustToTimezone(_ Context, args []xdm.Item) (xdm.Atomic, error) {
	m, ok := args[0].Atom.(xdm.Moment)
	switch {
	case !ok:
		return nil, nil
	case len(args) == 1:
		return m.InZone(xdm.ImplicitZone()), nil
	case args[1].IsEmpty():
		return m.WithoutZone(), nil
	}
	_, seconds, nanos := args[1].Atom.(xdm.Duration).Parts()
	if nanos != 0 || seconds%60 != 0 || max(seconds, -seconds) > xdm.MaxZone*60 {
		return nil, xdm.Errorf("FODT0003", "a timezone is a whole number of minutes from -PT14H to PT14H, got %s", args[1])
	}
	return m.InZone(int(seconds / 60)), nil
}
