// Access to single private members of NEST's classes, which is why the package pins NEST's version.
//
// The kernel is compiled with access control. A file that needs a private member lists it, in the namespace
// nestspec, as `NESTSPEC_REVEAL(nest::Node, initialized_);`, and can then write
// `hidden<"initialized_">(node)`. This is standard C++: access is not checked in an explicit instantiation
// ([temp.spec.general]).
#pragma once
#include <algorithm>
#include <functional>
#include <type_traits>

namespace nestspec {

template <size_t size>
struct MemberName {
  char letters[size];

  constexpr MemberName(const char (&name)[size]) { std::copy_n(name, size, letters); }
};

template <class Class, MemberName name>
struct PrivateMember {
  friend auto pointer_to(PrivateMember);
};

template <class Class, MemberName name, auto pointer>
struct Reveal {
  friend auto pointer_to(PrivateMember<Class, name>) { return pointer; }
};

#define NESTSPEC_REVEAL(Class, member) template struct Reveal<Class, #member, &Class::member>

// A reference to a data member, or the result of calling a member function.
template <MemberName name, class Object>
decltype(auto) hidden(Object& object, auto... arguments) {
  return std::invoke(pointer_to(PrivateMember<std::remove_const_t<Object>, name>{}), object, arguments...);
}

}  // namespace nestspec
